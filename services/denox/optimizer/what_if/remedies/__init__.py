"""Changes to locks, work and outages that let a fleet keep a limit that a diagnosis would relax.

`cases` takes back proposed changes, `levers` lists what may be changed in their place, `search`
finds the least that will do, and `advice` adds that to the obstacles.
"""
