"""The acts that figures cite."""

DIRECTIVE = "Directive 2009/138/EC"
REGULATION = "Delegated Regulation (EU) 2015/35"
