/** The index of an `infer` on many events. */
import { doubtsIn } from '../formats/results/bilby-result.js';
import { codesOf, describeDoubt } from '../model/trust.js';
import type { EventsKeys } from '../store/summaries.js';
import { markup } from './markup.js';
import { counted, whole, withError, withInterval } from './numbers.js';
import { gridTable, listSection, type Page } from './page.js';

const HEADINGS = ['Event', 'ln B against noise', 'Doubts', 'Chirp mass, M☉', 'Distance, Mpc', 'Effective samples'];

/** `links` gives the address for an event's `folder`. */
export function eventsPage({ results, skipped = [], warnings = [] }: EventsKeys, links: Map<string, string>): Page {
  const doubts = results.map((own) => doubtsIn(own.doubts));
  const doubted = doubts.filter(({ length }) => length > 0).length;
  const rows = results.map(
    ({ name, folder, log_bayes_factor, log_bayes_factor_error, effective_samples, parameters }, i) => [
      links.has(folder) ? markup`<a href="${links.get(folder)}">${name}</a>` : name,
      withError(log_bayes_factor, log_bayes_factor_error),
      codesOf(doubts[i]).join(', ') || 'none',
      parameters && withInterval(parameters.chirp_mass),
      parameters && withInterval(parameters.luminosity_distance),
      whole(effective_samples),
    ],
  );
  const headline =
    doubted === 0
      ? 'No posterior is in doubt.'
      : `${counted(doubted, 'posterior')} ${doubted === 1 ? 'is' : 'are'} in doubt.`;
  const body = [
    markup`<p class="verdict"><strong>${headline}</strong> Each event's page has its data, its signal and its sky.
golum catalog on this folder compares every pair.</p>\n`,
    listSection(
      'Skipped',
      skipped.map(({ file, message }) => (message.includes(file) ? message : `${file}: ${message}`)),
      'warnings',
    ),
    markup`<h2>Events</h2>${gridTable(HEADINGS, rows)}
<p>Masses are in the detector's frame, and ranges hold 90% of the posterior.</p>\n`,
    listSection('Doubts', doubts.flat().map(describeDoubt), 'warnings'),
    listSection('Warnings', warnings, 'warnings'),
  ];
  return { title: `Posteriors of ${counted(results.length, 'event')}`, body, figures: [] };
}
