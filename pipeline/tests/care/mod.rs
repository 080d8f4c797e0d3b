//! What comes after an alarm, and before one: incidents, health and estimates.

mod estimates;
mod health;
mod incidents;
