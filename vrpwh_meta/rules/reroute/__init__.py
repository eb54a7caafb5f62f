"""Reroute: the order is free, the helpers walk straight from stop to stop, and time windows count.

A solution is a list of groups. A group has a lane of stops for each member of the crew, a place where the helpers
leave, and a place where they rejoin. The truck drives from each group to the next. A group with no outing holds one
stop of the driver's, which is called a free stop. Every plan with one helper is such a list.
"""
