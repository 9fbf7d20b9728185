"""Quantities, units, fluid properties and the rules that derive one quantity from others."""
