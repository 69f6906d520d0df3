//! Random sort declarations, written in SMT-LIB or in the tree language.

use super::sexp::join;
use crate::checker::Rng;

/// A name with its sort.
pub type Sorted = (String, String);

#[derive(Clone)]
pub struct Constructor {
    pub name: String,
    pub sort: String,
    pub fields: Vec<String>,
}

impl Constructor {
    pub fn selector(&self, field: usize) -> String {
        format!("{}_{field}", self.name)
    }
}

/// Sorts that may contain each other.
struct Group {
    keyword: &'static str,
    sorts: Vec<String>,
}

pub struct Signature {
    /// A sort comes after those that its group contains.
    pub sorts: Vec<String>,
    pub constructors: Vec<Constructor>,
    groups: Vec<Group>,
}

pub fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> &'a T {
    &items[rng.below(items.len())]
}

impl Signature {
    fn new(base: &[&str]) -> Signature {
        let sorts = base.iter().map(|sort| sort.to_string()).collect();
        Signature { sorts, constructors: Vec::new(), groups: Vec::new() }
    }

    /// Enumerations, records and variants of at most ten values, over `Bool` if it is in `base`.
    pub fn finite(rng: &mut Rng, base: &[&str]) -> Signature {
        let mut signature = Signature::new(base);
        for _ in 0..2 + rng.below(3) {
            let shapes = loop {
                let shapes = random_shapes(rng, &signature.sorts);
                if shapes.iter().map(|fields| signature.product(fields)).sum::<usize>() <= 10 {
                    break shapes;
                }
            };
            signature.add_group("data", vec![shapes]);
        }
        signature
    }

    /// Sorts of any size over `base`, with each group's kind drawn from `keywords`.
    pub fn recursive(rng: &mut Rng, base: &[&str], keywords: &[&'static str]) -> Signature {
        let mut signature = Signature::new(base);
        if rng.below(2) == 0 {
            signature.add_enumeration(1 + rng.below(3));
        }
        for _ in 0..1 + rng.below(3) {
            let keyword = *pick(rng, keywords);
            let (first, count) = (signature.sorts.len(), 1 + rng.below(4) / 3);
            let mut sorts = signature.sorts.clone();
            sorts.extend((first..first + count).map(|index| format!("t{index}")));
            let group = (first..first + count).map(|index| {
                let mut shapes = random_shapes(rng, &sorts);
                if keyword == "data" {
                    // One constructor must lead to a well-founded value.
                    let founded = rng.below(shapes.len());
                    shapes[founded].retain(|field| sorts[..index].contains(field));
                }
                shapes
            });
            signature.add_group(keyword, group.collect());
        }
        signature
    }

    /// Enumerations of four to six values, and a variant that holds them.
    pub fn enumerations(rng: &mut Rng) -> Signature {
        let mut signature = Signature::new(&[]);
        signature.add_enumeration(4 + rng.below(3));
        match rng.below(4) {
            0 => signature.add_enumeration(4),
            1 => signature.add_group("data", vec![random_shapes(rng, &signature.sorts)]),
            _ => {}
        }
        signature
    }

    fn add_enumeration(&mut self, size: usize) {
        self.add_group("data", vec![vec![Vec::new(); size]]);
    }

    /// For each new sort, the field sorts of each constructor.
    fn add_group(&mut self, keyword: &'static str, group: Vec<Vec<Vec<String>>>) {
        let first = self.sorts.len();
        for shapes in group {
            let sort = format!("t{}", self.sorts.len());
            for fields in shapes {
                let name = format!("c{}", self.constructors.len());
                self.constructors.push(Constructor { name, sort: sort.clone(), fields });
            }
            self.sorts.push(sort);
        }
        self.groups.push(Group { keyword, sorts: self.sorts[first..].to_vec() });
    }

    fn product(&self, fields: &[String]) -> usize {
        let size = |sort: &String| match sort.as_str() {
            "Bool" => 2,
            _ => self.constructors_of(sort).iter().map(|one| self.product(&one.fields)).sum(),
        };
        fields.iter().map(size).product()
    }

    pub fn constructors_of(&self, sort: &str) -> Vec<&Constructor> {
        self.constructors.iter().filter(|constructor| constructor.sort == sort).collect()
    }

    pub fn constructor(&self, name: &str) -> Option<&Constructor> {
        self.constructors.iter().find(|constructor| constructor.name == name)
    }

    pub fn smtlib(&self) -> String {
        let constructor = |one: &Constructor| {
            let fields = one.fields.iter().enumerate();
            let fields = fields.map(|(field, sort)| format!(" ({} {sort})", one.selector(field)));
            format!("({}{})", one.name, join(fields, ""))
        };
        let body = |sort: &String| {
            format!("({})", join(self.constructors_of(sort).into_iter().map(constructor), " "))
        };
        let groups = self.groups.iter().map(|Group { keyword, sorts }| {
            let names = join(sorts.iter().map(|sort| format!("({sort} 0)")), " ");
            format!("(declare-{keyword}types ({names}) ({}))\n", join(sorts.iter().map(body), " "))
        });
        let opaque = if self.sorts.contains(&"U".into()) { "(declare-sort U 0)\n" } else { "" };
        format!("{opaque}{}", join(groups, ""))
    }

    pub fn tree(&self) -> String {
        let constructor = |one: &Constructor| match one.fields.as_slice() {
            [] => one.name.clone(),
            fields => format!("{}({})", one.name, fields.join(", ")),
        };
        let mut text = String::new();
        for Group { keyword, sorts } in &self.groups {
            for sort in sorts {
                let body = join(self.constructors_of(sort).into_iter().map(constructor), " | ");
                text += &format!("{keyword} {sort} = {body};\n");
            }
        }
        text
    }
}

/// The fields of one to three constructors. Later sorts are likelier.
fn random_shapes(rng: &mut Rng, sorts: &[String]) -> Vec<Vec<String>> {
    let count = *pick(rng, &[1, 1, 2, 2, 2, 3]);
    let shape = |_| {
        let arity = if sorts.is_empty() { 0 } else { *pick(rng, &[0, 0, 1, 1, 1, 2, 2]) };
        let field = |_| sorts[rng.below(sorts.len()).max(rng.below(sorts.len()))].clone();
        (0..arity).map(field).collect()
    };
    (0..count).map(shape).collect()
}
