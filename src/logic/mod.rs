//! The shared vocabulary: symbols, sorts, terms, formulas and answers.

pub(crate) mod answer;
pub(crate) mod census;
pub(crate) mod formula;
pub(crate) mod graph;
pub(crate) mod ground;
pub(crate) mod id;
pub(crate) mod minimise;
pub(crate) mod miniscope;
pub(crate) mod name;
pub(crate) mod signature;
