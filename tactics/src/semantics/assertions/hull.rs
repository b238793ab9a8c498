//! The convex hull of the distributions found so far, kept as the inequalities that it satisfies (the double
//! description method). Once no distribution that an adversary can bring about breaks one, all have been seen.

use std::collections::BTreeSet;

use dolp_kernel::Rational;

use super::region::{Measure, mean};
use crate::semantics::{Budget, Result};

/// The inequality `normal · distribution <= 0`.
struct Face {
    normal: Vec<Rational>,
    /// The numbers of the vertices at which it is an equation.
    touching: BTreeSet<usize>,
    is_confirmed: bool,
}

pub(super) struct Hull {
    /// Normals that give 0 on every vertex. Each counts as two inequalities, of which this many are confirmed.
    equations: Vec<(Vec<Rational>, u8)>,
    faces: Vec<Face>,
    vertices: usize,
}

/// `a * x + b * y`, in its lowest terms.
fn combination(
    a: &Rational,
    x: &[Rational],
    b: &Rational,
    y: &[Rational],
    budget: &mut Budget,
) -> Result<Vec<Rational>> {
    let sum: Vec<_> = x.iter().zip(y).map(|(x, y)| &(a * x) + &(b * y)).collect();
    sum.iter().try_for_each(|entry| budget.tick(4).and(budget.pay_for(entry)))?;
    let divisor = sum.iter().fold(Rational::ZERO, |divisor, entry| divisor.gcd(entry));
    Ok(sum.iter().map(|entry| entry / &divisor).collect())
}

impl Hull {
    pub(super) fn empty(dimension: usize, budget: &mut Budget) -> Result<Self> {
        budget.tick(dimension.saturating_mul(dimension).saturating_mul(32))?;
        let unit = |axis| ((0..dimension).map(|each| i64::from(each == axis).into()).collect(), 0);
        Ok(Self { equations: (0..dimension).rev().map(unit).collect(), faces: Vec::new(), vertices: 0 })
    }

    /// An inequality that has not been asked about. It counts as confirmed, unless a vertex is added that breaks it.
    pub(super) fn next_doubt(&mut self) -> Option<Vec<Rational>> {
        if let Some((normal, confirmed)) = self.equations.iter_mut().rev().find(|(_, confirmed)| *confirmed < 2) {
            *confirmed += 1;
            return Some(normal.iter().map(|entry| if *confirmed == 1 { entry.clone() } else { -entry }).collect());
        }
        let face = self.faces.iter_mut().find(|face| !face.is_confirmed)?;
        face.is_confirmed = true;
        Some(face.normal.clone())
    }

    pub(super) fn add(&mut self, vertex: &Measure, budget: &mut Budget) -> Result<()> {
        let off = self.equations.iter().map(|(normal, _)| mean(vertex, normal, budget)).collect::<Result<Vec<_>>>()?;
        let heights = self.faces.iter().map(|face| mean(vertex, &face.normal, budget)).collect::<Result<Vec<_>>>()?;
        match off.iter().rposition(|height| !height.is_zero()) {
            Some(broken) => self.add_dimension(broken, off, &heights, budget)?,
            None => self.add_in_span(&heights, budget)?,
        }
        self.vertices += 1;
        Ok(())
    }

    /// The broken equation becomes a face, and everything else is tilted to pass through the new vertex.
    fn add_dimension(
        &mut self,
        broken: usize,
        mut off: Vec<Rational>,
        heights: &[Rational],
        budget: &mut Budget,
    ) -> Result<()> {
        let (lever, lever_height) = (self.equations.remove(broken).0, off.remove(broken));
        let mut tilted = |normal: &[Rational], height: &Rational| {
            combination(&Rational::ONE, normal, &-&(height / &lever_height), &lever, budget)
        };
        for (equation, height) in self.equations.iter_mut().zip(&off).filter(|(_, height)| !height.is_zero()) {
            *equation = (tilted(&equation.0, height)?, 0);
        }
        for (face, height) in self.faces.iter_mut().zip(heights) {
            face.touching.insert(self.vertices);
            if !height.is_zero() {
                (face.normal, face.is_confirmed) = (tilted(&face.normal, height)?, false);
            }
        }
        let normal = if lever_height.sign().is_lt() { lever } else { lever.iter().map(|entry| -entry).collect() };
        self.faces.push(Face { normal, touching: (0..self.vertices).collect(), is_confirmed: false });
        Ok(())
    }

    /// Each ridge between a face that the vertex breaks and one that it keeps gives a new face.
    fn add_in_span(&mut self, heights: &[Rational], budget: &mut Budget) -> Result<()> {
        let faces = || self.faces.iter().zip(heights);
        let mut new = Vec::new();
        for (broken, above) in faces().filter(|(_, height)| height.sign().is_gt()) {
            for (kept, below) in faces().filter(|(_, height)| height.sign().is_lt()) {
                budget.tick(4 + self.faces.len() + broken.touching.len())?;
                let mut touching = &broken.touching & &kept.touching;
                if self.faces.iter().filter(|face| face.touching.is_superset(&touching)).nth(2).is_none() {
                    touching.insert(self.vertices);
                    let normal = combination(&-below, &broken.normal, above, &kept.normal, budget)?;
                    new.push(Face { normal, touching, is_confirmed: false });
                }
            }
        }
        let old = std::mem::take(&mut self.faces).into_iter().zip(heights);
        for (mut face, height) in old.filter(|(_, height)| height.sign().is_le()) {
            face.touching.extend(height.is_zero().then_some(self.vertices));
            self.faces.push(face);
        }
        self.faces.extend(new);
        Ok(())
    }
}
