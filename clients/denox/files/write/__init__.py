"""Write a fleet's files, either all of them or none."""
