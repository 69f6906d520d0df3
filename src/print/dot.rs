//! An answer as a Graphviz graph: a cluster for each disjunct, with one inside for each negation.

use std::fmt::{self, Formatter};

use super::picture::{Glyph, Panel};
use crate::answer::Answer;
use crate::logic::Id;

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn escaped(label: &str) -> String {
    label.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

pub(super) fn write(answer: &Answer, out: &mut Formatter) -> fmt::Result {
    out.write_str(
        "digraph answer {\n  graph [ordering=out, fontname=\"sans-serif\", labeljust=l];\n",
    )?;
    out.write_str("  node [fontname=\"monospace\"];\n  edge [fontsize=9, arrowsize=0.7];\n")?;
    if answer.is_false() {
        out.write_str("  none [label=\"false\", shape=plaintext];\n")?;
    }
    for (case, form) in (1..).zip(answer.disjuncts()) {
        writeln!(out, "  subgraph cluster_{case} {{\n    label=\"case {case}\"; color=gray;")?;
        for (number, panel) in Panel::of(form).enumerate() {
            if panel.excluded {
                writeln!(out, "    subgraph cluster_{case}_{number} {{")?;
                out.write_str(
                    "    label=\"but not\"; style=dashed; color=firebrick; fontcolor=firebrick;\n",
                )?;
            }
            write_panel(&panel, &format!("n{case}_{number}_"), out)?;
            out.write_str(if panel.excluded { "    }\n" } else { "" })?;
        }
        out.write_str("  }\n")?;
    }
    out.write_str("}")
}

fn write_panel(panel: &Panel, prefix: &str, out: &mut Formatter) -> fmt::Result {
    for (id, mark) in panel.marks.ids().zip(panel.marks.iter()) {
        let (label, node) = (escaped(&mark.label), id.index());
        let mut target = node;
        match mark.shape {
            Glyph::Name => {
                writeln!(out, "    {prefix}{node} [label=\"{label}\", shape=plaintext];")?
            }
            Glyph::Symbol => {
                writeln!(out, "    {prefix}{node} [label=\"{label}\", shape=box, style=rounded];")?
            }
            Glyph::Variable { finite: false } => {
                writeln!(out, "    {prefix}{node} [label=\"{label}\"];")?
            }
            Glyph::Variable { finite: true } => {
                writeln!(
                    out,
                    "    {prefix}{node} [label=\"{label}\\nfinite\", peripheries=2, color=darkgreen];"
                )?;
            }
            Glyph::Reference(name) => target = panel.tree_of(name).index(),
        }
        if let Some((parent, number)) = mark.parent {
            write!(out, "    {prefix}{} -> {prefix}{target}", parent.index())?;
            number.into_iter().try_for_each(|number| write!(out, " [label={number}]"))?;
            out.write_str(";\n")?;
        }
    }
    Ok(())
}
