//! Surveys of generated ground, each against one extraction of the same points.

mod copc;
mod field;
mod inputs;
mod runs;
mod seams;
