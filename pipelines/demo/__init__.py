"""A synthetic Italian life insurer with two quarter ends. Only its interest rates are real."""
