minimize
 obj: labour
subject to
 balance: steel - labour <= 20
end
