"""Erlang's formulas and call-centre staffing."""
