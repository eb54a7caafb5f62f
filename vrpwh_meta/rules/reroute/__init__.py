"""Reroute: the order is free, the helpers walk straight from stop to stop, and time windows count.

A solution is a list of blocks. A block has a lane of stops for each member of the crew, a place where the helpers
leave, and a place where they rejoin. The truck drives from each block to the next. A block whose helpers' lanes are
empty is a *ride*, and holds one stop. Every plan with one helper is such a list.
"""
