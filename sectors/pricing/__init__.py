"""Price setting: how prices are set (setters), and what is being sold (markets)."""
