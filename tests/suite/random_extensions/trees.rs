//! Binary trees with integer keys: their measures, their text, and a list of the small ones.

use std::collections::BTreeSet;
use std::rc::Rc;

/// The same trees and measures in SMT-LIB.
pub const DEFINITIONS: &str = "\
(declare-datatype Tree ((leaf) (node (left Tree) (key Int) (right Tree))))
(define-fun-rec size ((t Tree)) Int
  (match t ((leaf 1) ((node l k r) (+ 1 (size l) (size r))))))
(define-fun-rec depth ((t Tree)) Int
  (match t ((leaf 0) ((node l k r) (+ 1 (ite (< (depth l) (depth r)) (depth r) (depth l)))))))
(define-fun-rec contents ((t Tree)) (Array Int Bool)
  (ite ((_ is leaf) t) ((as const (Array Int Bool)) false)
    (store ((_ map or) (contents (left t)) (contents (right t))) (key t) true)))
";

#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Leaf,
    Node(Rc<Tree>, i64, Rc<Tree>),
}

impl Tree {
    pub fn node(left: Tree, key: i64, right: Tree) -> Tree {
        Tree::Node(Rc::new(left), key, Rc::new(right))
    }

    /// The number of nodes and leaves.
    pub fn size(&self) -> i64 {
        match self {
            Tree::Leaf => 1,
            Tree::Node(left, _, right) => 1 + left.size() + right.size(),
        }
    }

    pub fn depth(&self) -> i64 {
        match self {
            Tree::Leaf => 0,
            Tree::Node(left, _, right) => 1 + left.depth().max(right.depth()),
        }
    }

    pub fn contents(&self) -> BTreeSet<i64> {
        match self {
            Tree::Leaf => BTreeSet::new(),
            Tree::Node(left, key, right) => {
                left.contents().into_iter().chain([*key]).chain(right.contents()).collect()
            }
        }
    }

    /// All trees of `nodes` nodes whose keys are 0 or 1.
    pub fn all_with(nodes: usize) -> Vec<Tree> {
        let mut trees = if nodes == 0 { vec![Tree::Leaf] } else { Vec::new() };
        for on_left in 0..nodes {
            for left in Tree::all_with(on_left) {
                for right in Tree::all_with(nodes - 1 - on_left) {
                    trees.extend([0, 1].map(|key| Tree::node(left.clone(), key, right.clone())));
                }
            }
        }
        trees
    }

    /// The trees in the reply to `(get-value (a b))`.
    pub fn pair_from(reply: &str) -> Option<[Tree; 2]> {
        let mut words = reply.split(['(', ')', ' ', '\n', '\r']).filter(|word| !word.is_empty());
        let mut named = |name| (words.next()? == name).then(|| Tree::parse(&mut words))?;
        Some([named("a")?, named("b")?])
    }

    fn parse<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Tree> {
        match words.next()? {
            "leaf" => Some(Tree::Leaf),
            "node" => {
                let left = Tree::parse(words)?;
                let key = match words.next()? {
                    "-" => -words.next()?.parse::<i64>().ok()?,
                    digits => digits.parse().ok()?,
                };
                Some(Tree::node(left, key, Tree::parse(words)?))
            }
            _ => None,
        }
    }
}
