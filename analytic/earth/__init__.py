"""The earth return: Sommerfeld integrals over layered ground, and closed forms for them."""
