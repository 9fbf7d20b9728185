"""Arithmetic as text: parsed against a whitelist, evaluated and differentiated without `eval`."""
