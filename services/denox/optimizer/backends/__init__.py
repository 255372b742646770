"""The optimizer's calls to the simulator and the generator."""
