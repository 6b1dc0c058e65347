from sectors.processes import AR1

__all__ = ["AR1"]
