"""Study files, running them, and the numbers the papers print."""
