"""What `lifeline plan` finds out. Everything that it says of a fleet comes from flying that fleet.

A *trial* (`trial.py`) is one simulated mission, exactly as `lifeline simulate` would fly it.
`workers.py` flies trials on all cores. `fleet.py`, `limits.py` and `reach.py` choose the trials,
and `cover.py` works out what the drones of one trial could see. The only estimate is
`fleet.likely_relays`, which picks a fleet to try.
"""
