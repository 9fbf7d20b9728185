"""Views of results: tables, figures and pages. Nothing here computes a result."""
