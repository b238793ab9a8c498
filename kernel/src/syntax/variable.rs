//! Variables and definitions.

use std::fmt;

use super::store::{Shared, Store};
use super::{Sort, Syntax, Term};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Part of the state.
    Program,
    /// Never assigned.
    Logical,
}

/// Two variables are the same when their name, serial number, sort and role are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Var(pub(super) Shared<(Box<str>, u32, Sort, Role)>);

impl Var {
    /// The serial number tells apart variables that show the same name.
    pub fn new(name: &str, serial: u32, sort: Sort, role: Role) -> Self {
        static VARIABLES: Store<(Box<str>, u32, Sort, Role)> = Store::new();
        Self(VARIABLES.share((name.into(), serial, sort, role)))
    }

    pub fn program(name: &str, sort: Sort) -> Self {
        Self::new(name, 0, sort, Role::Program)
    }

    pub fn logical(name: &str, sort: Sort) -> Self {
        Self::new(name, 0, sort, Role::Logical)
    }

    pub fn name(self) -> &'static str {
        &self.0.0.0
    }

    pub fn serial(self) -> u32 {
        self.0.1
    }

    pub fn sort(self) -> Sort {
        self.0.2
    }

    pub fn role(self) -> Role {
        self.0.3
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.name(), self.serial())
    }
}

/// A named function. It is closed, so a call shows among its arguments everything that it reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Definition(Shared<Defined>);

#[derive(PartialEq, Eq, Hash)]
struct Defined {
    name: Box<str>,
    parameters: Vec<Var>,
    body: Term,
}

impl Definition {
    /// The parameters must be distinct, and include every variable of the body.
    pub fn new(name: &str, parameters: Vec<Var>, body: Term) -> Result<Self> {
        static DEFINITIONS: Store<Defined> = Store::new();
        let distinct = parameters.iter().enumerate().all(|(i, each)| !parameters[..i].contains(each));
        let closed = body.variables().iter().all(|variable| parameters.contains(variable));
        if !(distinct && closed) {
            return Err(Error::IllSorted);
        }
        Ok(Self(DEFINITIONS.share(Defined { name: name.into(), parameters, body })))
    }

    pub fn name(self) -> &'static str {
        &self.0.0.name
    }

    pub fn parameters(self) -> &'static [Var] {
        &self.0.0.parameters
    }

    pub fn body(self) -> Term {
        self.0.body
    }
}

impl fmt::Debug for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
