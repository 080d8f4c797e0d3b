//! What comes after an alarm, and before one: incidents and health.

mod health;
mod incidents;
