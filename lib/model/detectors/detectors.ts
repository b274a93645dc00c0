/** Where a detector is and how it responds: geometry, sidereal time, antenna patterns and delays, as in bilby. */

export type Vector = [number, number, number];

/** In the Earth-fixed frame: the vertex in metres, and unit vectors along the arms. */
export interface Geometry {
  vertex: Vector;
  xArm: Vector;
  yArm: Vector;
}

/** An L-shaped detector on the Earth, under bilby's names. */
export interface Site {
  /** Degrees north and east, and metres above the WGS 84 ellipsoid. */
  latitude: number;
  longitude: number;
  elevation: number;
  /** Degrees north of east. */
  xarm_azimuth: number;
  yarm_azimuth: number;
  /** Radians above the horizontal. Default 0. */
  xarm_tilt?: number;
  yarm_tilt?: number;
}

export const SPEED_OF_LIGHT = 299792458;

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export function geometryAt(site: Site): Geometry {
  const { latitude, longitude, elevation } = site;
  const radians = Math.PI / 180;
  const [sinLat, cosLat] = [Math.sin(latitude * radians), Math.cos(latitude * radians)];
  const [sinLon, cosLon] = [Math.sin(longitude * radians), Math.cos(longitude * radians)];
  const up: Vector = [cosLat * cosLon, cosLat * sinLon, sinLat];
  const east: Vector = [-sinLon, cosLon, 0];
  const north: Vector = [-sinLat * cosLon, -sinLat * sinLon, cosLat];
  const arm = (azimuth: number, tilt = 0): Vector =>
    up.map(
      (height, i) =>
        Math.cos(tilt) * (Math.cos(azimuth * radians) * east[i] + Math.sin(azimuth * radians) * north[i]) +
        Math.sin(tilt) * height,
    ) as Vector;
  const [equatorial, polar] = [6378137, 6356752.314]; // WGS 84
  const radius = equatorial ** 2 / Math.hypot(equatorial * cosLat, polar * sinLat);
  return {
    vertex: [
      (radius + elevation) * up[0],
      (radius + elevation) * up[1],
      ((polar / equatorial) ** 2 * radius + elevation) * up[2],
    ],
    xArm: arm(site.xarm_azimuth, site.xarm_tilt),
    yArm: arm(site.yarm_azimuth, site.yarm_tilt),
  };
}

/** GPS times of the leap seconds since 1980. The last was at the end of 2016. */
const LEAP_SECONDS = [
  46828800, 78364801, 109900802, 173059203, 252028804, 315187205, 346723206, 393984007, 425520008, 457056009, 504489610,
  551750411, 599184012, 820108813, 914803214, 1025136015, 1119744016, 1167264017,
];

const leapSecondsBy = (gpsTime: number): number => LEAP_SECONDS.filter((leap) => gpsTime >= leap).length;

export const dateOf = (gpsTime: number): Date =>
  new Date(Date.UTC(1980, 0, 6) + Math.round(1000 * (gpsTime - leapSecondsBy(gpsTime))));

/** Greenwich mean sidereal time in radians, from 0 to 2 pi (IAU 1982, with UTC for UT1). */
export function siderealTime(gpsTime: number): number {
  const noonOf2000 = 630763200;
  const seconds = gpsTime - noonOf2000 - leapSecondsBy(gpsTime);
  const centuries = seconds / (36525 * 86400);
  const drift = 67310.54841 + centuries * (8640184.812866 + centuries * (0.093104 - 6.2e-6 * centuries));
  const turns = (seconds + drift) / 86400;
  return 2 * Math.PI * (turns - Math.floor(turns));
}

export interface Response {
  plus: number;
  cross: number;
  /** Arrival at the detector less arrival at the geocentre, in seconds. */
  delay: number;
}

/** Antenna patterns and delay for a source at (ra, dec) with polarisation angle psi. */
export function response(geometry: Geometry, ra: number, dec: number, psi: number, gpsTime: number): Response {
  const { vertex, xArm, yArm } = geometry;
  const longitude = ra - siderealTime(gpsTime);
  const [sinLon, cosLon, sinDec, cosDec] = [Math.sin(longitude), Math.cos(longitude), Math.sin(dec), Math.cos(dec)];
  const south: Vector = [sinDec * cosLon, sinDec * sinLon, -cosDec];
  const east: Vector = [-sinLon, cosLon, 0];
  const m = south.map((value, i) => -value * Math.sin(psi) - east[i] * Math.cos(psi)) as Vector;
  const n = south.map((value, i) => -value * Math.cos(psi) + east[i] * Math.sin(psi)) as Vector;
  const [xm, xn, ym, yn] = [dot(xArm, m), dot(xArm, n), dot(yArm, m), dot(yArm, n)];
  return {
    plus: (xm * xm - xn * xn - ym * ym + yn * yn) / 2,
    cross: xm * xn - ym * yn,
    delay: -dot(vertex, [cosDec * cosLon, cosDec * sinLon, sinDec]) / SPEED_OF_LIGHT,
  };
}
