import * as L from 'leaflet';
import { feature } from 'topojson-client';
import outlineUrl from 'world-atlas/countries-50m.json?url';

type Topology = Parameters<typeof feature>[0];
type Ring = number[][];

const ANTARCTIC_LATITUDE = -60;

/** A flat map draws a ring that crosses the date line right across the world, unless its longitudes run on past 180. */
function unwrapped(ring: Ring): L.LatLngTuple[] {
  let previous = ring[0]?.[0] ?? 0;
  const points = ring.map(([longitude = 0, latitude = 0]): L.LatLngTuple => {
    previous = longitude + 360 * Math.round((previous - longitude) / 360);
    return [latitude, previous];
  });
  const [first] = points;
  const circlesPole = first && first[0] < ANTARCTIC_LATITUDE && Math.abs(previous - first[1]) > 180;
  if (circlesPole) return [...points, [-90, previous], [-90, first[1]]];
  // Lands on both sides of the line are mostly in the east.
  const shift = points.some(([, longitude]) => longitude < -181) ? 360 : 0;
  return points.map(([latitude, longitude]) => [latitude, longitude + shift]);
}

/** The countries of Natural Earth, which is in the public domain. */
export async function loadOutline(): Promise<L.Layer> {
  const topology = (await (await fetch(outlineUrl)).json()) as Topology;
  const countries = topology.objects.countries && feature(topology, topology.objects.countries);
  const polygons = (countries && 'features' in countries ? countries.features : []).flatMap(
    ({ geometry }) => {
      if (geometry.type === 'Polygon') return [geometry.coordinates];
      return geometry.type === 'MultiPolygon' ? geometry.coordinates : [];
    },
  );
  const rings = polygons.flatMap(([outer]) => (outer ? [[unwrapped(outer)]] : []));
  return L.polygon(rings, {
    className: 'map-land',
    interactive: false,
    fillRule: 'nonzero',
    pane: 'tilePane',
  });
}
