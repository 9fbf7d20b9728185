"""The public Python interface, which `fitkit` exports."""
