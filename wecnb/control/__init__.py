"""The control methods. The learners import neither `plants` nor `hydro`: they have no model."""
