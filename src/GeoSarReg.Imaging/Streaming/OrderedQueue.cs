namespace GeoSarReg.Imaging;

/// <summary>
/// Takes numbered results in any order and delivers them in order, on whichever thread brings the next one.
/// </summary>
internal sealed class OrderedQueue<T>(int capacity, Action<int, T> deliver)
{
    private readonly Dictionary<int, T> waiting = [];
    private int next;
    private bool abandoned;

    /// <summary>Blocks while the result is more than the capacity ahead, which bounds memory.</summary>
    public void Add(int index, T result)
    {
        lock (waiting)
        {
            while (index - next > capacity && !abandoned)
            {
                Monitor.Wait(waiting);
            }

            if (index != next || abandoned)
            {
                waiting[index] = result;
                return;
            }
        }

        for (bool more = true; more; )
        {
            deliver(index, result);
            lock (waiting)
            {
                next = ++index;
                more = waiting.Remove(index, out result!) && !abandoned;
                Monitor.PulseAll(waiting);
            }
        }
    }

    /// <summary>Wakes every waiting thread; nothing more is delivered.</summary>
    public void Abandon()
    {
        lock (waiting)
        {
            abandoned = true;
            Monitor.PulseAll(waiting);
        }
    }
}
