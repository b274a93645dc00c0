/** The FITS maps of a real pair, as ligo.skymap reads them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { golum, scratch } from '../support.js';
import { dataPath, runPython } from './environment.js';

const { folder } = scratch();

const READ = `
import json, sys
import numpy as np
from ligo.skymap import io, kde, moc
from ligo.skymap.postprocess import crossmatch
from astropy.coordinates import SkyCoord

def load(name):
    return json.load(open(f"{sys.argv[1]}/{name}.json"))

found = []
for suffix, own in zip(["", "_1", "_2"], [load("result")["posterior"]["content"], *load("singles")["events"]]):
    table = io.read_sky_map(f"{sys.argv[1]}/skymap{suffix}.multiorder.fits", moc=True)
    points = np.column_stack([own["ra"], own["dec"]])
    match = crossmatch(table, SkyCoord(*points.T, unit="rad"), contours=[0.9])
    areas = moc.uniq2pixarea(table["UNIQ"])
    entry = dict(
        table.meta, area=match.contour_areas[0], inside=np.mean(match.searched_prob < 0.9),
        total=np.sum(areas * table["PROBDENSITY"]), sky=np.sum(areas) / (4 * np.pi),
    )
    if suffix != "_1":
        np.random.seed(1)
        theirs = kde.Clustered2DSkyKDE(np.unique(points[:1000], axis=0), max_k=8, trials=2).as_healpix(rounds=4)
        match = crossmatch(theirs, SkyCoord(*points.T, unit="rad"), contours=[0.9])
        entry.update(their_area=match.contour_areas[0], their_inside=np.mean(match.searched_prob < 0.9))
    found.append(entry)
print(json.dumps(found, default=str))
`;

test("ligo.skymap reads each map, and its 90% area is the page's and near that of its own estimate", () => {
  const events = ['GW170104', 'GW170814'].map((name) => dataPath('events', `${name}.yaml`));
  expect(golum(['pair', ...events, '--no-odds', '--out', folder]).status).toBe(0);
  const figure = readFileSync(join(folder, 'figures', 'sky.svg'), 'utf8');
  const maps = JSON.parse(runPython(READ, folder));
  expect(maps.map(({ objid }) => objid)).toEqual(['GW170104+GW170814', 'GW170104', 'GW170814']);
  const triggers = [1167559936.6, 1167559936.6, 1186741861.5];
  ['Both images', 'GW170104', 'GW170814'].forEach((name, i) => {
    const { area, inside, their_area = area, their_inside = inside, total, sky, gps_time } = maps[i];
    const shown = Number(new RegExp(`${name}: ([\\d,.]+) deg²`).exec(figure)[1].replace(',', ''));
    expect(Math.abs(Math.log(area / shown))).toBeLessThan(0.15);
    // Its kernels widen a map: its own 90% area holds 92 to 94% of these samples.
    expect(Math.abs(Math.log(area / their_area))).toBeLessThan(0.35);
    expect(their_inside).toBeGreaterThan(inside - 0.01);
    expect(Math.abs(inside - 0.9)).toBeLessThan(0.03);
    expect(Math.abs(total - 1) + Math.abs(sky - 1)).toBeLessThan(1e-9);
    expect(Math.abs(gps_time - triggers[i])).toBeLessThan(0.1);
  });
  expect(maps[0].area).toBeLessThan(maps[2].area / 2);
});
