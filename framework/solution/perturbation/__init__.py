"""The solutions of first, second and third order, and their exact moments."""
