//! Lays out a directed graph in layers from top to bottom, by Sugiyama's method: order the nodes so that
//! most edges run forwards, put each below its causes, give an edge a waypoint in each layer that it
//! crosses, and then move everything towards its neighbours.

/// The room between two boxes, and the width of a waypoint, in pixels.
const GAP: f64 = 14.0;
const WAYPOINT_WIDTH: f64 = 0.0;
/// Passes down and up the layers. More hardly change the drawing.
const SWEEPS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// The middle, in pixels from the left.
    pub x: f64,
    pub layer: usize,
}

pub struct Layout {
    pub nodes: Vec<Place>,
    /// For each edge, its places from the upper end to the lower, both ends included.
    pub routes: Vec<Vec<Place>>,
    pub width: f64,
}

/// Each node's layer. Where edges make a cycle, the node with the fewest unplaced causes goes first.
fn assign_layers(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut layers: Vec<Option<usize>> = vec![None; count];
    let neighbours = |node: usize| {
        edges.iter().filter_map(move |&(from, to)| {
            (to == node).then_some(from).or((from == node).then_some(to))
        })
    };
    for _ in 0..count {
        let unplaced_causes = |node: usize| {
            edges.iter().filter(|&&(from, to)| to == node && layers[from].is_none()).count()
        };
        let has_no_placed_cause =
            |node: usize| !edges.iter().any(|&(from, to)| to == node && layers[from].is_some());
        let unplaced = (0..count).filter(|&node| layers[node].is_none());
        let Some(node) =
            unplaced.min_by_key(|&node| (unplaced_causes(node), has_no_placed_cause(node)))
        else {
            break;
        };
        let below = neighbours(node).filter_map(|other| layers[other]).map(|layer| layer + 1);
        layers[node] = Some(below.max().unwrap_or(0));
    }
    let mut layers: Vec<_> = layers.into_iter().flatten().collect();
    // A node with nothing above it sinks to just above its highest effect, which shortens its edges.
    for node in 0..count {
        if layers[node] == 0 {
            layers[node] = neighbours(node).map(|other| layers[other] - 1).min().unwrap_or(0);
        }
    }
    layers
}

/// The nodes, followed by the waypoints.
struct Items {
    places: Vec<Place>,
    widths: Vec<f64>,
    neighbours: Vec<Vec<usize>>,
}

impl Items {
    /// Moves the items of one layer to the mean of their neighbours that `count`, and then apart.
    fn arrange(&mut self, layer: usize, counts: impl Fn(usize) -> bool) {
        let wish = |item: usize| {
            let places = self.neighbours[item].iter().map(|&other| self.places[other]);
            let xs: Vec<_> =
                places.filter(|place| counts(place.layer)).map(|place| place.x).collect();
            if xs.is_empty() {
                self.places[item].x
            } else {
                xs.iter().sum::<f64>() / xs.len() as f64
            }
        };
        let in_layer = (0..self.places.len()).filter(|&item| self.places[item].layer == layer);
        let mut row: Vec<_> = in_layer.map(|item| (item, wish(item))).collect();
        row.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        // Pushing to the right and pushing to the left both keep the gaps, and so does their mean.
        let mut xs = vec![0.0; row.len()];
        for direction in [1.0, -1.0] {
            let mut edge = f64::NEG_INFINITY;
            for step in 0..row.len() {
                let at = if direction > 0.0 { step } else { row.len() - 1 - step };
                let (item, wish) = row[at];
                let x = (direction * wish).max(edge + GAP + self.widths[item] / 2.0);
                edge = x + self.widths[item] / 2.0;
                xs[at] += direction * x / 2.0;
            }
        }
        row.iter().zip(xs).for_each(|(&(item, _), x)| self.places[item].x = x);
    }
}

/// `widths` has each node's width in pixels, and each of the `edges` joins two different nodes.
pub fn lay_out(widths: &[f64], edges: &[(usize, usize)]) -> Layout {
    let layers = assign_layers(widths.len(), edges);
    let mut items = Items {
        places: layers.iter().map(|&layer| Place { x: 0.0, layer }).collect(),
        widths: widths.into(),
        neighbours: vec![Vec::new(); widths.len()],
    };
    let mut routes = Vec::new();
    for &(from, to) in edges {
        let (upper, lower) = if layers[from] < layers[to] { (from, to) } else { (to, from) };
        let mut route = vec![upper];
        for layer in layers[upper] + 1..layers[lower] {
            route.push(items.places.len());
            items.places.push(Place { x: 0.0, layer });
            items.widths.push(WAYPOINT_WIDTH);
            items.neighbours.push(Vec::new());
        }
        route.push(lower);
        for pair in route.windows(2) {
            items.neighbours[pair[0]].push(pair[1]);
            items.neighbours[pair[1]].push(pair[0]);
        }
        routes.push(route);
    }
    let depth = layers.iter().max().map_or(0, |deepest| deepest + 1);
    for sweep in 0..SWEEPS {
        // The first sweeps untangle, and the last ones straighten.
        let is_late = 2 * sweep >= SWEEPS;
        (0..depth).for_each(|layer| items.arrange(layer, |other| is_late || other < layer));
        (0..depth).rev().for_each(|layer| items.arrange(layer, |other| is_late || other > layer));
    }
    let sides = |sign: f64| {
        items
            .places
            .iter()
            .zip(&items.widths)
            .map(move |(place, width)| place.x + sign * (width + GAP) / 2.0)
    };
    let (left, right) = (sides(-1.0).fold(f64::MAX, f64::min), sides(1.0).fold(f64::MIN, f64::max));
    let place = |item: usize| Place { x: items.places[item].x - left, ..items.places[item] };
    Layout {
        nodes: (0..widths.len()).map(place).collect(),
        routes: routes.iter().map(|route| route.iter().copied().map(place).collect()).collect(),
        width: right - left,
    }
}

#[test]
fn a_cycle_runs_downwards_and_no_boxes_overlap() {
    let edges = [(0, 1), (1, 2), (2, 3), (3, 1), (0, 4), (0, 5), (5, 3)];
    let Layout { nodes, routes, width } = lay_out(&[80.0; 6], &edges);
    assert!(nodes[0].layer < nodes[1].layer && nodes[1].layer < nodes[2].layer);
    for (at, node) in nodes.iter().enumerate() {
        assert!((40.0..=width - 40.0).contains(&node.x));
        assert!(
            nodes[..at]
                .iter()
                .all(|other| other.layer != node.layer || (other.x - node.x).abs() > 80.0)
        );
    }
    assert!(
        routes.iter().all(|route| route.windows(2).all(|pair| pair[0].layer + 1 == pair[1].layer))
    );
}
