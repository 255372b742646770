"""One module for each command. `solving` has the steps that several of them share."""
