"""The denox command.

Imports point one way: `main` > `commands` > `options` > `output`. Anything slow to import is
imported inside the function that needs it, so that --help loads neither numpy nor gRPC.
"""
