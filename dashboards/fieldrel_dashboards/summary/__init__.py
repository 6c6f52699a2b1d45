"""The monthly summary: one page to sign, and the same figures as a workbook."""
