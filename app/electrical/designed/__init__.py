"""The planning rule: catalogue equipment, sized to carry the design load within limits."""
