//! Answers to text, JSON and pictures.

mod text;
