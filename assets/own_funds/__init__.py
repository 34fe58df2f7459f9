"""The balance sheet, own funds by tier, the SCR and MCR, and the ratios."""
