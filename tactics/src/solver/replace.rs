//! Replacing a term wherever it stands, which the kernel's `Rewrite` rule can then justify.

use dolp_kernel::{Node, Result, Syntax, Term};
use rustc_hash::FxHashMap;

pub(crate) fn replace<T: Syntax>(whole: T, old: Term, new: Term) -> Result<T> {
    T::from_node(replace_in(whole.node(), &mut [(old.node(), new.node())].into_iter().collect())?)
}

fn replace_in(node: Node, done: &mut FxHashMap<Node, Node>) -> Result<Node> {
    if let Some(&known) = done.get(&node) {
        return Ok(known);
    }
    let children = node.children().map(|child| replace_in(child, done)).collect::<Result<Vec<_>>>()?;
    let result =
        if node.children().eq(children.iter().copied()) { node } else { Node::new(node.op().clone(), &children)? };
    done.insert(node, result);
    Ok(result)
}
