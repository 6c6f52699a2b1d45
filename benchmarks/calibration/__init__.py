"""Simulations that check the stated risks, through the code that states them."""
