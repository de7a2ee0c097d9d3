using NumFlat;

namespace FuVar.Tests.Solver;

/// <summary>The abundance problem as the paper states it, with every update a dense float64 solve on the full arrays.</summary>
internal sealed class LiteralAdmm(RandomProblem problem)
{
    private readonly Mat<double> _dx = Dense.Difference(problem.Rows, problem.Columns, across: true);
    private readonly Mat<double> _dy = Dense.Difference(problem.Rows, problem.Columns, across: false);

    private double Rho => problem.Settings.Rho;

    public static Mat<double> Shrink(Mat<double> t, double threshold, TotalVariation norm)
    {
        double[] lengths = [.. t.Cols.Select(column => column.Norm())];
        return Dense.Of(t.RowCount, t.ColCount, (i, j) =>
            t[i, j] * Math.Max(1 - (threshold / Math.Max(norm == TotalVariation.L1 ? Math.Abs(t[i, j]) : lengths[j], 1e-300)), 0));
    }

    /// <summary>The A that minimises the Lagrangian, given Mhᵀ(B2 + u2) + B3 + u3 + B6 + u6.</summary>
    public Mat<double> UpdateAbundances(Mat<double> pull)
    {
        Mat<double> bare = ((Rho + problem.Settings.Anchor) * problem.Gram) + (2 * Rho * Dense.Identity(pull.RowCount));
        Mat<double> right = (Rho * pull) + (problem.Settings.Anchor * problem.Gram * problem.Anchor);
        Mat<double> measured = (bare + (problem.K.Transpose() * problem.K)).Inverse() * (right + (problem.K.Transpose() * problem.Ym));
        return Pick(problem.FineValid, measured, bare.Inverse() * right);
    }

    public Mat<double> Iterate(int iterations)
    {
        (Mat<double> m, Mat<double> s, Mat<double> a) = (problem.M, problem.S, problem.Start);
        Mat<double> identity = Dense.Identity(s.ColCount), st = s.Transpose();
        Mat<double> blurInverse = (identity + (st * s)).Inverse(), smoothInverse = (identity + (_dx.Transpose() * _dx) + (_dy.Transpose() * _dy)).Inverse();
        Mat<double> b2 = m * a, b3 = a, b4 = a * _dx.Transpose(), b5 = a * _dy.Transpose(), b6 = a.Positive();
        Mat<double> u1 = 0 * problem.Yh, u2 = 0 * b2, u3 = 0 * a, u4 = 0 * a, u5 = 0 * a, u6 = 0 * a;
        for (int i = 0; i < iterations; i++)
        {
            a = UpdateAbundances((m.Transpose() * (b2 + u2)) + b3 + u3 + b6 + u6);
            Mat<double> b1 = Pick(problem.CoarseValid, (problem.Yh + (Rho * ((b2 * st) + u1))) / (1 + Rho), (b2 * st) + u1);
            b2 = ((m * a) - u2 + ((b1 - u1) * s)) * blurInverse;
            b3 = (a - u3 + ((b4 + u4) * _dx) + ((b5 + u5) * _dy)) * smoothInverse;
            b4 = Shrink((b3 * _dx.Transpose()) - u4, problem.Settings.LambdaA / Rho, problem.Settings.TotalVariation);
            b5 = Shrink((b3 * _dy.Transpose()) - u5, problem.Settings.LambdaA / Rho, problem.Settings.TotalVariation);
            b6 = (a - u6).Positive();
            (u1, u2, u3) = (u1 + (b2 * st) - b1, u2 + b2 - (m * a), u3 + b3 - a);
            (u4, u5, u6) = (u4 + b4 - (b3 * _dx.Transpose()), u5 + b5 - (b3 * _dy.Transpose()), u6 + b6 - a);
        }

        return a;
    }

    /// <summary>The optimum by another algorithm: Condat and Vũ's primal-dual splitting.</summary>
    public Mat<double> Optimum(int iterations)
    {
        (Mat<double> m, Mat<double> k, Mat<double> s) = (problem.M, problem.K, problem.S);
        double lipschitz = (m.SquaredNorm() * (Math.Pow(s.L2Norm(), 2) + problem.Settings.Anchor)) + k.SquaredNorm();
        double dualStep = 0.25, step = 1 / (lipschitz + (8 * dualStep));
        Mat<double> a = problem.Start.Positive(), px = 0 * a, py = 0 * a;
        for (int i = 0; i < iterations; i++)
        {
            Mat<double> gradient = (m.Transpose() * Pick(problem.CoarseValid, (m * a * s.Transpose()) - problem.Yh, 0 * problem.Yh) * s)
                + (k.Transpose() * Pick(problem.FineValid, (k * a) - problem.Ym, 0 * problem.Ym))
                + (problem.Settings.Anchor * problem.Gram * (a - problem.Anchor));
            Mat<double> next = (a - (step * (gradient + (px * _dx) + (py * _dy)))).Positive(), ahead = (2 * next) - a;
            (px, py, a) = (Project(px + (dualStep * ahead * _dx.Transpose())), Project(py + (dualStep * ahead * _dy.Transpose())), next);
        }

        return a;

        Mat<double> Project(Mat<double> dual) => dual - Shrink(dual, problem.Settings.LambdaA, problem.Settings.TotalVariation);
    }

    private static Mat<double> Pick(bool[] valid, Mat<double> where, Mat<double> elsewhere) =>
        Dense.Of(where.RowCount, where.ColCount, (i, j) => valid[j] ? where[i, j] : elsewhere[i, j]);
}
