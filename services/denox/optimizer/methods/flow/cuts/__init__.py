"""The valid inequalities with which `lifted_cut` and `average_rp` strengthen the flow model.

All but (4.12) are for a plant with one segment at full load, so that each of its runs is one span.
They rest on removal, which never falls as RP rises, and so hold whatever else limits the layers.
"""
