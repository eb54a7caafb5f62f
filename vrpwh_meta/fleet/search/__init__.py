"""The search across trucks. PyVRP divides the stops on estimates, and only planned days decide."""
