"""A plant, its curves and its costs, as both the scorer and the search compute them."""
