//! The CFG, the dominator tree and the CFG that the passes leave, in one graph for Graphviz.

use std::io::{self, Write};

use crate::explain::explanation::Explanation;
use crate::explain::graph::Node;
use crate::explain::phrase::Phrase;

pub(super) fn write(explanation: &Explanation, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "digraph \"{}\" {{", escape(&explanation.function))?;
    writeln!(out, "  graph [fontname=\"sans-serif\", color=gray]")?;
    writeln!(out, "  node [shape=box, style=rounded, fontname=monospace]")?;
    write_cfg("cfg", "Control-flow graph", &explanation.survey.graph.nodes, out)?;
    write_tree(&explanation.survey.graph.nodes, out)?;
    if let Some(graph) = &explanation.final_graph {
        write_cfg("final", "Control flow at the end", &graph.nodes, out)?;
    }
    writeln!(out, "}}")
}

fn write_cfg(cluster: &str, title: &str, nodes: &[Node], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "  subgraph cluster_{cluster} {{\n    label=\"{title}\"")?;
    for node in nodes {
        let mut label = escape(&node.name.text);
        let phis = Phrase::list(node.all_phis());
        if !phis.is_empty() {
            label += &format!("\\nφ: {}", escape(&phis.to_string()));
        }
        let mut style =
            if node.is_reachable { "" } else { ", style=\"rounded,dashed\"" }.to_owned();
        if let Some(pass) = &node.removed_by {
            label += &format!("\\nremoved by {pass}");
            style += ", color=gray, fontcolor=gray40";
        }
        writeln!(out, "    {} [label=\"{label}\"{style}]", id(cluster, node))?;
    }
    for node in nodes {
        for &to in &node.successors {
            writeln!(out, "    {} -> {}", id(cluster, node), id(cluster, &nodes[to]))?;
        }
    }
    writeln!(out, "  }}")
}

fn write_tree(nodes: &[Node], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "  subgraph cluster_dominators {{\n    label=\"Dominator tree\"")?;
    for node in nodes.iter().filter(|node| node.is_reachable) {
        writeln!(out, "    {} [label=\"{}\"]", id("dom", node), escape(&node.name.text))?;
    }
    for node in nodes {
        if let Some(idom) = node.idom {
            writeln!(out, "    {} -> {}", id("dom", &nodes[idom]), id("dom", node))?;
        }
    }
    writeln!(out, "  }}")
}

fn id(prefix: &str, node: &Node) -> String {
    format!("\"{prefix} {}\"", escape(&node.name.text))
}

/// Inside quotes, Graphviz also reads `\N` and its like, and HTML's entities.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
