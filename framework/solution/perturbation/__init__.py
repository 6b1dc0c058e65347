"""The first- and second-order solutions, and their exact moments."""
