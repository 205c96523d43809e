"""The shortest profile of an order, with a proof or a bound."""
