"""The valid inequalities with which `lifted_cut` and `average_rp` strengthen the flow model."""
