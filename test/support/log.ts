/** The JSON lines that components in this process have logged. Set BERTH_TEST_LOG=1 to see them. */
export const logged: string[] = [];

export const logText = () => logged.join('');
