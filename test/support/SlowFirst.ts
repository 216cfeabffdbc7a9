import { BaseSequencer, type TestSpecification } from 'vitest/node';

const slowFolders = ['properties', 'cli', 'docs', 'release', 'server'];

/** On a first run Vitest goes by size, so a short file of slow tests would come last and leave a worker idle. */
export class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) => {
      const index = slowFolders.findIndex((folder) => moduleId.includes(`/test/${folder}/`));
      return index < 0 ? slowFolders.length : index;
    };
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}
