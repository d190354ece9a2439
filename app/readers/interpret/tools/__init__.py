"""The exports of the field's own tools: one module or package a tool, and what they share."""
