"""The built-in fleet operators, a file each, and the division with PyVRP that three of them share."""
