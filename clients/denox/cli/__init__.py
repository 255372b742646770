"""The denox command. A module per command; `main` registers them."""
