"""What no rule or method owns: `Run`, the loops, the interfaces, and stopping, acceptance and cooling."""
