"""The parts that the monthly summary and the final act share."""
