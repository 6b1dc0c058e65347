"""From flat equations to numeric functions of the parameters."""
