"""Decisions from a life: when to replace, how many will fail, how long to burn in, and Weibayes."""
